function shape = swarmstudy_size(parameters, given)
% Returns the size of the array to draw: the size arguments if any are given, or else the size of
% the distribution's parameters.
shape = [given{:}];
if isempty(given)
    shape = size(parameters);
end
end
