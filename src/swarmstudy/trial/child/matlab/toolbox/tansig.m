function a = tansig(n)
a = tanh(n);
end
