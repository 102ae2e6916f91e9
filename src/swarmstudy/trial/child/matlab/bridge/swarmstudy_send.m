function swarmstudy_send(matrix)
% Sends a matrix to Python: its numbers of columns and of rows, and then its elements by column.
state = swarmstudy_state();
[rows, columns] = size(matrix);
numbers = [columns; rows; matrix(:)];
if state.uses_files
    swarmstudy_stream('requests', numbers);
    return
end
fwrite(state.requests, numbers, 'double');
if state.is_octave  % MATLAB has no fflush, and needs none
    fflush(state.requests);
end
end
