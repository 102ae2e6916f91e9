function swarmstudy_end(how, message, stack)
% Ends the session, unless it is over: the code has 'returned' or 'failed', or Python has 'stopped'
% it. Python gets a report of any message and stack.
state = swarmstudy_state();
if state.is_over
    return
end
state.is_over = true;
swarmstudy_state(state);
if nargin > 1
    report = fopen(state.job.report, 'w', 'native', 'UTF-8');
    for k = 1:numel(stack)
        fprintf(report, '%d %s\n', stack(k).line, stack(k).file);
    end
    fprintf(report, '\n%s', message);
    builtin('fclose', report);
end
if ~strcmp(how, 'stopped')
    swarmstudy_send([state.stop, 0; 0, 0]);  % ENDED
    swarmstudy_receive(state.job.width);
end
end
