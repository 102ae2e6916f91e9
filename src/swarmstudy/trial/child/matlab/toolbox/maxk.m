function [most, places] = maxk(x, varargin)
% Returns the k largest along a dimension, in descending order, and their indices. NaN comes last.
[most, places] = mink(-double(x), varargin{:});
most = cast(-most, class(x));
end
