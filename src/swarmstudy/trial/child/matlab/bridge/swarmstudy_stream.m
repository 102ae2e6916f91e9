function numbers = swarmstudy_stream(name, numbers)
% Writes the numbers to the stream 'requests', or reads as many from the stream 'answers'. A stream
% is a series of ordinary files, used in place of a pipe to Python (see file_transport.py).
persistent passed
if isempty(passed)
    passed = struct('requests', 0, 'answers', 0);
    mlock();
end
capacity = 2^19;  % the numbers in one file
is_read = strcmp(name, 'answers');
state = swarmstudy_state();
done = 0;
began = tic();
while done < numel(numbers)
    if state.(name) < 0
        modes = 'wr';
        file = sprintf('%s%d', getenv(['SWARMSTUDY_' upper(name)]), floor(passed.(name) / capacity));
        state.(name) = fopen(file, modes(1 + is_read));
        swarmstudy_state(state);
    end
    place = mod(passed.(name), capacity);
    count = 0;
    if state.(name) >= 0
        count = min(numel(numbers) - done, capacity - place);
        if is_read
            part = fread(state.(name), count, 'double');
            count = numel(part);
            numbers(done + (1:count)) = part;
        else
            fwrite(state.(name), numbers(done + (1:count)), 'double');
        end
        % Seeking flushes what was written, or clears the end-of-file flag after a read.
        fseek(state.(name), 8 * (place + count), 'bof');
    end
    done = done + count;
    passed.(name) = passed.(name) + count;
    if place + count == capacity
        builtin('fclose', state.(name));
        state.(name) = -1;
        swarmstudy_state(state);
    elseif count == 0 && toc(began) > 0.0005  % longer spinning slows Python on a busy machine
        builtin('pause', min(toc(began) / 4, 0.05));
    end
end
end
