function swarmstudy_fail(message, stack)
% Leave a report for Python, and end. No `catch` in the user's code can hold this up.
report = fopen(getenv('SWARMSTUDY_REPORT'), 'w', 'native', 'UTF-8');
for k = 1:numel(stack)
    fprintf(report, '%d %s\n', stack(k).line, stack(k).file);
end
fprintf(report, '\n%s', message);
builtin('fclose', report);
builtin('exit', 1);
end
