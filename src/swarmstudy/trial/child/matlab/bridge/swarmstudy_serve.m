function swarmstudy_serve(pipes, job)
% Evaluate the user's function on each matrix of points that comes, and send back its outputs.
% Each output is its size and then its numbers.
d = job.dimensions;
answers = pipes.answers;
requests = pipes.requests;
is_octave = pipes.is_octave;
outputs = cell(1, job.outputs);
is_constraint = job.is_constraint;
while true
    x = fread(answers, [1, d], 'double');
    if job.vectorized
        x = reshape(fread(answers, x(1) * d, 'double'), d, x(1)).';
    end
    [outputs{:}] = swarmstudy_entry(x);
    numbers = [];
    k = 0;
    for each = outputs
        k = k + 1;
        y = each{1};
        if ~(isa(y, 'double') && isreal(y))
            y = as_doubles(y, k, is_constraint(k));
        end
        [rows, columns] = size(y);
        numbers = [numbers; rows; columns; y(:)];
    end
    try
        fwrite(requests, [1; numel(numbers); numbers], 'double');
    catch
        swarmstudy_send(pipes, full(numbers));  % it was sparse
    end
    if is_octave
        fflush(requests);
    end
end
end

function y = as_doubles(y, k, is_constraint)
% True would count as 1, which is violated: the opposite of what `g(x) <= 0` means.
if islogical(y) && is_constraint
    error('output %d must be real numbers, not true or false', k);
elseif ~(isnumeric(y) || islogical(y))
    error('output %d must be real numbers; it is a %s', k, class(y));
elseif ~isreal(y)
    error('output %d must be real numbers; it is complex', k);
end
y = double(y);
end
