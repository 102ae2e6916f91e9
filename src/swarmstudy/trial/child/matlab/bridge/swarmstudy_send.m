function swarmstudy_send(pipes, matrix)
% A message whose runs of numbers are the columns.
[rows, columns] = size(matrix);
fwrite(pipes.requests, [columns; rows; matrix(:)], 'double');
if pipes.is_octave  % MATLAB has no fflush, and needs none
    fflush(pipes.requests);
end
end
