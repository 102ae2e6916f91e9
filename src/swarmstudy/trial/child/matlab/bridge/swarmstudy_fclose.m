function status = swarmstudy_fclose(which)
% Replaces fclose in the user's code, so that `fclose all` leaves the connection to Python open.
if isnumeric(which)
    status = builtin('fclose', which);
    return
end
state = swarmstudy_state();
if state.is_octave || exist('openedFiles') == 0
    files = fopen('all');
else
    files = openedFiles();
end
for file = reshape(setdiff(files, [state.answers, state.requests]), 1, [])
    builtin('fclose', file);
end
status = 0;
end
