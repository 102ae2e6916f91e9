function swarmstudy_serve(pipes, job)
% Evaluate the user's function on each point or matrix that comes, and send back its outputs.
if job.outputs == 1 && ~job.vectorized && ~job.is_constraint
    serve_values(pipes, job);
end
d = job.dimensions;
outputs = cell(1, job.outputs);
while true
    x = fread(pipes.answers, [1, d], 'double');
    if job.vectorized
        x = fread(pipes.answers, [d, x(1)], 'double').';
    end
    [outputs{:}] = swarmstudy_entry(x);
    send_outputs(pipes, outputs, job.is_constraint);
end
end

function serve_values(pipes, job)
% The usual case, with as few calls as can be: in Octave, each costs microseconds.
answers = pipes.answers;
requests = pipes.requests;
is_octave = pipes.is_octave;
row = [1, job.dimensions];
while true
    f = swarmstudy_entry(fread(answers, row, 'double'));
    if isa(f, 'double') && isreal(f)
        try
            fwrite(requests, [1, 1, f] .* [1, 1, 1], 'double');  % fails unless f is one number
            if is_octave
                fflush(requests);
            end
            continue
        catch
        end
    end
    send_outputs(pipes, {f}, 0);
end
end

function send_outputs(pipes, outputs, is_constraint)
% Each is its size, and then its numbers.
for k = 1:numel(outputs)
    y = outputs{k};
    if ~(isa(y, 'double') && isreal(y))
        y = as_doubles(y, k, is_constraint(k));
    end
    [rows, columns] = size(y);
    outputs{k} = [rows; columns; y(:)];
end
swarmstudy_send(pipes, full(vertcat(outputs{:})));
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
