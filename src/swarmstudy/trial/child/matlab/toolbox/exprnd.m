function x = exprnd(average, varargin)
% Draws from exponential distributions. Any further arguments give the size.
x = -average .* log(rand(swarmstudy_size(average, varargin)));
end
