function state = swarmstudy_state(changed)
% Keeps the connection and the facts of the session, even through `clear all`.
persistent kept
if nargin > 0
    kept = changed;
    mlock();
end
state = kept;
end
