function texts = swarmstudy_texts(given)
% Returns those of the arguments that are text, as characters. In MATLAB, "lib" is a string.
texts = cell(1, 0);
for k = 1:numel(given)
    if ischar(given{k}) || isstring(given{k})
        texts = [texts, reshape(cellstr(given{k}), 1, [])];
    end
end
end
