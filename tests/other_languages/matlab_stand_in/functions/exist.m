function found = exist(varargin)
found = builtin('exist', varargin{:}) * ~strcmp(varargin{1}, 'OCTAVE_VERSION');
end
