function a = logsig(n)
a = 1 ./ (1 + exp(-n));
end
