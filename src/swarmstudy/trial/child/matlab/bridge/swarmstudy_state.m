function state = swarmstudy_state(changed)
% Returns the struct that holds the connection to Python and the current job, or replaces it if an
% argument is given. The function is locked in memory, so the struct survives `clear all`.
persistent kept
if nargin > 0
    kept = changed;
    mlock();
end
state = kept;
end
