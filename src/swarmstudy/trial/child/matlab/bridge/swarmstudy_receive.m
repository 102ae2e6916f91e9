function numbers = swarmstudy_receive(count)
% Waits for `count` numbers from Python, and returns them as a column.
state = swarmstudy_state();
if state.uses_files
    numbers = swarmstudy_stream('answers', zeros(count, 1));
    return
end
numbers = fread(state.answers, count, 'double');
if numel(numbers) < count  % Python has closed the connection
    builtin('exit', 1);
end
end
