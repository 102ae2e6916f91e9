function swarmstudy_delete(varargin)
% Takes the place of delete, which is given both files and the handles of plots.
state = swarmstudy_state();
for name = swarmstudy_texts(varargin)
    if state.is_octave
        cellfun(@unlink, glob(name{1}));
    else
        builtin('delete', name{1});
    end
end
end
