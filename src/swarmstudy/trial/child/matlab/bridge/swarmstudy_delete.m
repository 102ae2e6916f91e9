function swarmstudy_delete(varargin)
% Replaces delete in the user's code: deletes files, and ignores plot handles, as plotting is off.
state = swarmstudy_state();
for name = swarmstudy_texts(varargin)
    if state.is_octave
        cellfun(@unlink, glob(name{1}));
    else
        builtin('delete', name{1});
    end
end
end
