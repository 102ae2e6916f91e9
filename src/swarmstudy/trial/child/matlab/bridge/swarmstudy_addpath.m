function before = swarmstudy_addpath(varargin)
% Takes the place of addpath. A folder of the user's stands for its copy.
pipes = swarmstudy_pipes();
if nargout > 0
    before = path();
end
given = varargin(cellfun(@ischar, varargin));
options = given(strncmp(given, '-', 1));
folders = strsplit(strjoin(given(~strncmp(given, '-', 1)), pathsep), pathsep);
for k = numel(folders):-1:1
    folder = strrep(folders{k}, '\', '/');
    if strncmp(folder, '~', 1)
        folder = [getenv('HOME') folder(2:end)];
    end
    if strncmp(folder, '/', 1) && ~strncmp(folder, pipes.copy, numel(pipes.copy))
        folder = [pipes.copy folder];
    end
    if isfolder(folder)
        addpath(folder, options{:});
    end
end
end
