function texts = swarmstudy_texts(given)
% Returns the text items of a cell array as character vectors, converting MATLAB's "strings" too.
texts = cell(1, 0);
for k = 1:numel(given)
    if ischar(given{k}) || isstring(given{k})
        texts = [texts, reshape(cellstr(given{k}), 1, [])];
    end
end
end
