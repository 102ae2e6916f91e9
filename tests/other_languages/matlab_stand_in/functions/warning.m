function varargout = warning(varargin)
if nargin == 2 && any(varargin{2} == '-')
    error('MATLAB has no hyphen in the identifier of a warning');
end
[varargout{1:nargout}] = builtin('warning', varargin{:});
end
