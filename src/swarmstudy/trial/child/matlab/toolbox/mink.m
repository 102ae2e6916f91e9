function [least, places] = mink(x, k, dim)
% Returns the k smallest along a dimension, in ascending order, and their indices. NaN comes last.
if nargin < 3
    dim = max([1, find(size(x) > 1, 1)]);
end
[least, places] = sort(x, dim);
kept = repmat({':'}, 1, max(dim, ndims(x)));
kept{dim} = 1:min(k, size(x, dim));
least = least(kept{:});
places = places(kept{:});
end
