function f = swarmstudy_objective(x, varargin)
% The function that an algorithm is given. Further arguments, such as a function's number, are
% ignored. In Octave, each call of another function costs microseconds, so one point takes few.
persistent requests answers is_octave header ones_to_match is_column
if requests
    if is_column
        point = x.';
    else
        point = x;
    end
    if isreal(point)
        try
            % Quicker than asking for its size: this fails unless it is a row of the right length.
            fwrite(requests, [header, point] .* ones_to_match, 'double');
            if is_octave
                fflush(requests);
            end
            f = fread(answers, 1, 'double');
            return
        catch
        end
    end
end
pipes = swarmstudy_pipes();
requests = pipes.requests;
answers = pipes.answers;
is_octave = pipes.is_octave;
header = [1, pipes.dimensions];
ones_to_match = ones(1, 2 + pipes.dimensions);
x = as_doubles(x);
is_column = iscolumn(x);
f = values_of_matrix(pipes, x);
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
