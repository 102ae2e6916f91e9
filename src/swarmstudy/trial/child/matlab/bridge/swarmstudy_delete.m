function swarmstudy_delete(varargin)
% Takes the place of delete, which is given both files and the handles of plots.
pipes = swarmstudy_pipes();
for name = varargin(cellfun(@ischar, varargin))
    if pipes.is_octave
        cellfun(@unlink, glob(name{1}));
    else
        builtin('delete', name{1});
    end
end
end
