function a = tansig(n)
% Returns the hyperbolic tangent sigmoid of each element.
a = tanh(n);
end
