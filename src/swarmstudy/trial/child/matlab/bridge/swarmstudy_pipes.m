function pipes = swarmstudy_pipes(opened)
% Keeps the pipes, and the few facts that go with them, even through `clear all`.
persistent kept
if nargin > 0
    kept = opened;
    mlock();
end
pipes = kept;
end
