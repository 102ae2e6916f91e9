function value = swarmstudy_read()
% Receives one value, as values.py encodes it.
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
value = zeros(rows, columns);
if ~isempty(value)
    value(:) = swarmstudy_receive(rows * columns);
end
end
