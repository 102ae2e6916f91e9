function fwrite(file, varargin)
% MATLAB flushes by itself. With STAND_IN_PIPES=silent, nothing does.
builtin('fwrite', file, varargin{:});
if ~strcmp(getenv('STAND_IN_PIPES'), 'silent')
    builtin('fflush', file);
end
end
