function limits = swarmstudy_limits(varargin)
% Replaces functions that query a plot or the screen, such as xlim and get. Returns dummy limits.
if nargout > 0
    limits = [0, 1, 0, 1];
end
end
