function x = unidrnd(largest, varargin)
% Draws whole numbers from 1 to the largest. Any further arguments give the size.
x = ceil(rand(swarmstudy_size(largest, varargin)) .* largest);
end
