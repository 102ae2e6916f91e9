function limits = swarmstudy_limits(varargin)
% Takes the place of what measures a plot or the screen.
if nargout > 0
    limits = [0, 1, 0, 1];
end
end
