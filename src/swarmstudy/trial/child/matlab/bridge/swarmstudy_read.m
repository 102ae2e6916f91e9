function value = swarmstudy_read(pipe)
% One value, as interpreter.py writes it.
header = fread(pipe, 3, 'double');
rows = header(2);
columns = header(3);
switch header(1)
    case 1
        value = numbers(pipe, rows, columns);
    case 2
        value = logical(numbers(pipe, rows, columns));
    case 3
        value = '';
        if columns > 0
            value = native2unicode(uint8(numbers(pipe, rows, columns)), 'UTF-8');
        end
    case 4
        value = cell(rows, columns);
        for k = 1:columns
            value{k} = swarmstudy_read(pipe);
        end
    case 5
        value = struct();
        for k = 1:columns
            name = swarmstudy_read(pipe);
            value.(name) = swarmstudy_read(pipe);
        end
    case 6
        pipes = swarmstudy_pipes();
        pipes.dimensions = rows;
        pipes.points_in_columns = columns;
        swarmstudy_pipes(pipes);
        value = @swarmstudy_objective;
end
end

function value = numbers(pipe, rows, columns)
value = zeros(rows, columns);
if ~isempty(value)
    value(:) = fread(pipe, rows * columns, 'double');
end
end
