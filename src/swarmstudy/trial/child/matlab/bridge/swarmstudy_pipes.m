function pipes = swarmstudy_pipes(opened)
% Keeps the pipes, even through `clear all`.
persistent kept
if nargin > 0
    kept = opened;
    mlock();
end
pipes = kept;
end
