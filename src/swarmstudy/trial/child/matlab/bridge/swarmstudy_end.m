function swarmstudy_end(how, message, stack)
% Ends the session (one run of the user's code), unless it has ended already. `how` is 'returned' or
% 'failed' if the code ended, or 'stopped' if Python ended it. Any error message and stack are
% written to the report file, for Python to read.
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
    swarmstudy_send([state.stop, 0; 0, 0]);  % the notice ENDED of interpreter.py
    swarmstudy_receive(state.job.width);
end
end
