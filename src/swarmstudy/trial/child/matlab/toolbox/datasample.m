function [x, places] = datasample(data, count, varargin)
% Draws rows of a matrix or elements of a vector. It takes a dimension, 'Replace' and 'Weights'.
dim = 1 + isrow(data);
if mod(numel(varargin), 2)
    dim = varargin{1};
    varargin(1) = [];
end
options = struct('replace', true, 'weights', ones(1, size(data, dim)));
for k = 1:2:numel(varargin)
    if ~isfield(options, lower(varargin{k}))
        error('datasample(..., ''%s'', ...) needs the statistics package', varargin{k});
    end
    options.(lower(varargin{k})) = varargin{k + 1};
end
if options.replace
    places = randsrc(1, count, [1:size(data, dim); options.weights(:).']);
else  % give each item an exponential waiting time by its weight, and take the earliest
    [~, order] = sort(-log(rand(1, size(data, dim))) ./ options.weights(:).');
    places = order(1:count);
end
kept = repmat({':'}, 1, ndims(data));
kept{dim} = places;
x = data(kept{:});
end
