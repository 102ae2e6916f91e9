function [most, places] = maxk(x, varargin)
% The k largest along a dimension, in falling order. NaN comes last.
[most, places] = mink(-double(x), varargin{:});
most = cast(-most, class(x));
end
