function f = swarmstudy_objective(x, varargin)
% The function that an algorithm is given. Further arguments, such as a function's number, are
% ignored. Each call of another function costs microseconds, so a single point takes few of them.
persistent requests answers is_octave d header
if d
    % This is not the first call.
else
    pipes = swarmstudy_pipes();
    requests = pipes.requests;
    answers = pipes.answers;
    is_octave = pipes.is_octave;
    d = pipes.dimensions;
    header = [1; d];
end
[rows, columns] = size(x);
if (rows == 1 || columns == 1) && rows * columns == d && isreal(x)
    try
        fwrite(requests, [header; x(:)], 'double');
    catch
        swarmstudy_send(swarmstudy_pipes(), as_doubles(x));
    end
    if is_octave
        fflush(requests);
    end
    f = fread(answers, 1, 'double');
else
    f = values_of_matrix(swarmstudy_pipes(), as_doubles(x));
end
end

function f = values_of_matrix(pipes, x)
swarmstudy_send(pipes, x);
% If the shape is refused, Python hangs up, and wants to know where the call was.
f = fread(pipes.answers, max(1, floor(numel(x) / pipes.dimensions)), 'double');
if isempty(f)
    swarmstudy_fail('', dbstack('-completenames'));
elseif pipes.points_in_columns
    f = f.';
end
end

function x = as_doubles(x)
if ~(isnumeric(x) || islogical(x))
    message = ['the function was given a ' class(x) ' in place of a point'];
    swarmstudy_fail(message, dbstack('-completenames'));
elseif ~isreal(x)
    message = ['the function was given a complex point, ' ...
               'as from a root, power or logarithm of a negative number'];
    swarmstudy_fail(message, dbstack('-completenames'));
end
x = full(double(x));
end
