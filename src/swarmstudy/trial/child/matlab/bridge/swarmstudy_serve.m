function swarmstudy_serve(job)
% Evaluates the user's function on each point or matrix from Python, and sends back its outputs,
% until Python sends the stop number.
state = swarmstudy_state();
if job.outputs == 1 && ~job.vectorized && ~job.is_constraint && ~state.uses_files
    serve_values(state, job);
else
    serve_outputs(state, job);
end
swarmstudy_end('stopped');
end

function serve_outputs(state, job)
% The general loop, for any number of outputs. A matrix is preceded by a row with its row count.
d = job.dimensions;
outputs = cell(1, job.outputs);
while true
    x = swarmstudy_receive(d).';
    if x(1) == state.stop
        return
    elseif job.vectorized
        x = reshape(swarmstudy_receive(d * x(1)), d, []).';
    end
    [outputs{:}] = swarmstudy_entry(x);
    send_outputs(outputs, job.is_constraint);
end
end

function serve_values(state, job)
% The fast loop, for one point and one value at a time. It makes as few function calls as possible,
% since each costs microseconds in Octave.
answers = state.answers;
requests = state.requests;
is_octave = state.is_octave;
stop = state.stop;
row = [1, job.dimensions];
while true
    x = fread(answers, row, 'double');
    if x(1) == stop
        return
    end
    f = swarmstudy_entry(x);
    try
        if isfloat(f) && f == f'  % as isreal, but without a call
            fwrite(requests, [1, 1, f] .* [1, 1, 1], 'double');  % fails unless f is one number
            if is_octave
                fflush(requests);
            end
            continue
        end
    catch
    end
    send_outputs({f}, 0);
end
end

function send_outputs(outputs, is_constraint)
% Sends all outputs in one message. Each is its numbers of rows and columns, and then its elements.
for k = 1:numel(outputs)
    y = outputs{k};
    if ~(isa(y, 'double') && isreal(y))
        y = as_doubles(y, k, is_constraint(k));
    end
    [rows, columns] = size(y);
    outputs{k} = [rows; columns; y(:)];
end
swarmstudy_send(full(vertcat(outputs{:})));
end

function y = as_doubles(y, k, is_constraint)
% Converts output k to doubles, or raises an error. A logical constraint is rejected, because true
% would become 1 and count as violated, the opposite of what `g(x) <= 0` means.
if islogical(y) && is_constraint
    error('output %d must be real numbers, not true or false', k);
elseif ~(isnumeric(y) || islogical(y))
    error('output %d must be real numbers; it is a %s', k, class(y));
elseif ~isreal(y)
    error('output %d must be real numbers; it is complex', k);
end
y = double(y);
end
