function file = fopen(name, varargin)
% With STAND_IN_PIPES=refused, it cannot open a named pipe.
if strcmp(getenv('STAND_IN_PIPES'), 'refused') && ~isempty(regexp(name, '(answers|requests)$'))
    file = -1;
else
    file = builtin('fopen', name, varargin{:});
end
end
