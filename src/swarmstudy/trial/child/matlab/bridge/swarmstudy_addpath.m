function before = swarmstudy_addpath(varargin)
% Replaces addpath in the user's code, which runs in a temporary copy (see staging.py). Each
% absolute folder is mapped to its place in that copy, and folders that do not exist are skipped.
state = swarmstudy_state();
copy = strrep(state.job.copy, '\', '/');
if nargout > 0
    before = path();
end
given = swarmstudy_texts(varargin);
options = given(strncmp(given, '-', 1));
folders = strsplit(strjoin(given(~strncmp(given, '-', 1)), pathsep), pathsep);
for k = numel(folders):-1:1
    folder = strrep(folders{k}, '\', '/');
    if strncmp(folder, '~', 1)
        folder = [getenv('HOME') folder(2:end)];
    end
    is_absolute = ~isempty(regexp(folder, '^([A-Za-z]:)?/', 'once'));
    if is_absolute && ~strncmpi(folder, copy, numel(copy))
        folder = [copy regexprep(folder, '^([A-Za-z]):', '/$1')];
    end
    if isfolder(folder)
        addpath(folder, options{:});
    end
end
end
