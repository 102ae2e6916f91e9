function y = normc(x)
% Each column at length 1.
y = normr(x.').';
end
