function shape = swarmstudy_size(parameters, given)
% Returns the size of a draw: as it is given, or else that of the distribution's parameters.
shape = [given{:}];
if isempty(given)
    shape = size(parameters);
end
end
