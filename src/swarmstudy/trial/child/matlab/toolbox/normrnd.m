function x = normrnd(centre, deviation, varargin)
% Draws from normal distributions. Any further arguments give the size.
x = centre + deviation .* randn(swarmstudy_size(centre + deviation, varargin));
x(deviation < 0 & true(size(x))) = NaN;
end
