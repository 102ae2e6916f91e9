function a = logsig(n)
% Returns the logistic sigmoid of each element.
a = 1 ./ (1 + exp(-n));
end
