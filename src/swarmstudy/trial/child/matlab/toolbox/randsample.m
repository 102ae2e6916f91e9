function x = randsample(population, count, with_replacement, weights)
% Draws from a vector, or from 1 to n. As in MATLAB, weights need replacement.
if isscalar(population)
    population = (1:population).';
end
if nargin < 3 || ~with_replacement
    if nargin > 3
        error('randsample takes weights only with replacement');
    end
    places = randperm(numel(population), count);
elseif nargin < 4
    places = randi(numel(population), 1, count);
else
    places = randsrc(1, count, [1:numel(population); weights(:).']);
end
x = population(places);
end
