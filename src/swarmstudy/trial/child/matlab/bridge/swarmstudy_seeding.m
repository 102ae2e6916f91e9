function state = swarmstudy_seeding(generator, varargin)
% Takes the place of an algorithm's own seeding, so that its runs follow from the trial's seed.
% It can still ask for a generator's state, and go back to a state that it was given.
is_state = @(given) isstruct(given) || (isnumeric(given) && numel(given) > 30);
if ~isempty(varargin) && is_state(varargin{end})
    feval(generator, varargin{:});
end
if nargout > 0 && strcmp(generator, 'rng')
    state = rng();
elseif nargout > 0
    state = feval(generator, varargin{1});
end
end
