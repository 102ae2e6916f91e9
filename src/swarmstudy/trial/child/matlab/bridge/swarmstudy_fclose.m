function status = swarmstudy_fclose(which)
% Takes the place of fclose, so that `fclose all` leaves the pipes open.
if isnumeric(which)
    status = builtin('fclose', which);
    return
end
pipes = swarmstudy_pipes();
if pipes.is_octave || exist('openedFiles') == 0
    files = fopen('all');
else
    files = openedFiles();
end
for file = reshape(setdiff(files, [pipes.answers, pipes.requests]), 1, [])
    builtin('fclose', file);
end
status = 0;
end
