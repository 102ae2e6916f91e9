function value = swarmstudy_read()
% Receives and decodes one value from Python. Its header is a type tag, rows and columns. The tags
% are 1 numbers, 2 logicals, 3 text, 4 cell array, 5 struct and 6 the objective (see values.py).
header = swarmstudy_receive(3);
rows = header(2);
columns = header(3);
switch header(1)
    case 1
        value = numbers(rows, columns);
    case 2
        value = logical(numbers(rows, columns));
    case 3
        value = '';
        if columns > 0
            value = native2unicode(uint8(numbers(rows, columns)), 'UTF-8');
        end
    case 4
        value = cell(rows, columns);
        for k = 1:columns
            value{k} = swarmstudy_read();
        end
    case 5
        value = struct();
        for k = 1:columns
            name = swarmstudy_read();
            value.(name) = swarmstudy_read();
        end
    case 6
        value = @swarmstudy_objective;
end
end

function value = numbers(rows, columns)
% Receives a matrix of this size, column by column.
value = zeros(rows, columns);
if ~isempty(value)
    value(:) = swarmstudy_receive(rows * columns);
end
end
