function varargout = swarmstudy_nothing(varargin)
% Does nothing, in place of functions that plot, wait or export. Each output is an empty struct, so
% that the user's code can set properties on it as on a plot handle.
varargout = repmat({struct()}, 1, nargout);
end
