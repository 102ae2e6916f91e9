function state = swarmstudy_seeding(generator, varargin)
% Replaces an algorithm's calls such as rng(1), so that only the trial's seed determines its runs.
% A seed is ignored, but the code can still get a generator's state, and restore a saved state.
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
