function f = swarmstudy_objective(x, varargin)
% The objective function that a user's algorithm is given. Sends the points to Python, and returns
% their values. Further arguments, such as a function's number, are ignored. In Octave each function
% call costs microseconds, so a single point takes a fast path that makes as few calls as possible.
persistent requests answers is_octave stop header ones_to_match is_column
if requests
    if isreal(x)
        try
            % This fails unless x is shaped like the last point, and is quicker than size(x).
            if is_column
                fwrite(requests, [header, x.'] .* ones_to_match, 'double');
            else
                fwrite(requests, [header, x] .* ones_to_match, 'double');
            end
            if is_octave
                fflush(requests);
            end
            f = fread(answers, 1, 'double');
            if f ~= stop
                return
            end
            swarmstudy_end('stopped', '', dbstack('-completenames'));
        catch
        end
    end
end
requests = [];  % turns the fast path off, in case the trial is over
state = swarmstudy_state();
if ~state.is_over
    f = values_of_matrix(state, x);
end
leave_if_over();
if ~state.uses_files && isscalar(f)  % after a matrix, the fast path would likely fail, slowly
    requests = state.requests;
    answers = state.answers;
    is_octave = state.is_octave;
    stop = state.stop;
    header = [1, state.job.dimensions];
    ones_to_match = ones(1, 2 + state.job.dimensions);
    is_column = iscolumn(x);
end
end

function f = values_of_matrix(state, x)
% Checks x, sends it to Python, and returns the values. Ends the session on bad input or a stop.
f = [];
if ~(isnumeric(x) || islogical(x))
    message = ['the function was given a ' class(x) ' in place of a point'];
    swarmstudy_end('failed', message, dbstack('-completenames'));
elseif ~isreal(x)
    message = ['the function was given a complex point, ' ...
               'as from a root, power or logarithm of a negative number'];
    swarmstudy_end('failed', message, dbstack('-completenames'));
else
    swarmstudy_send(full(double(x)));
    f = swarmstudy_receive(max(1, floor(numel(x) / state.job.dimensions)));
    if f(1) == state.stop
        % Report the stack, so that Python can give the line if it has rejected the shape of x.
        swarmstudy_end('stopped', '', dbstack('-completenames'));
    elseif state.job.points_in_columns
        f = f.';
    end
end
end

function leave_if_over()
% Raises an error if the trial is over. Code that catches the error gets no more values, and if it
% keeps asking for them, the interpreter exits.
state = swarmstudy_state();
if state.is_over
    state.calls_since_end = state.calls_since_end + 1;
    swarmstudy_state(state);
    if state.calls_since_end > 1000
        builtin('exit', 0);
    end
    error('swarmstudy:over', 'The trial is over.');
end
end
