function varargout = swarmstudy_nothing(varargin)
% Takes the place of what draws or waits. Each output is a struct, so that properties can be set.
varargout = repmat({struct()}, 1, nargout);
end
