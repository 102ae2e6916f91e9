function x = unifrnd(low, high, varargin)
% Draws uniformly between two bounds. Any further arguments give the size.
x = low + (high - low) .* rand(swarmstudy_size(low + high, varargin));
end
