function x = randsrc(rows, columns, alphabet)
% Draws a matrix of values from the first row of alphabet. A second row gives their probabilities.
if nargin < 1
    rows = 1;
end
if nargin < 2
    columns = rows;
end
if nargin < 3
    alphabet = [-1, 1];
end
weights = ones(1, size(alphabet, 2));
if size(alphabet, 1) > 1
    weights = alphabet(2, :);
end
edges = cumsum(weights(1:end - 1)) / sum(weights);
x = reshape(alphabet(1, 1 + sum(rand(rows * columns, 1) >= edges, 2)), rows, columns);
end
