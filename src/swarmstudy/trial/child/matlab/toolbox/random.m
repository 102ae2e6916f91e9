function x = random(name, varargin)
% Draws from the named distribution: uniform, normal, exponential or discrete uniform.
names = {'uniform', 'unif', 'normal', 'norm', 'exponential', 'exp', 'discrete uniform', 'unid'};
generators = {@unifrnd, @normrnd, @exprnd, @unidrnd};
place = find(strcmpi(name, names), 1);
if isempty(place)
    error('random(''%s'', ...) needs the statistics package', name);
end
x = feval(generators{ceil(place / 2)}, varargin{:});
end
