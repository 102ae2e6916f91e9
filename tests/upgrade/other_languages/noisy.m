function [f, g] = noisy(x)
f = x * x' + rand / 100;
g = [0.5 - x(1), x(2) - 2];
end
