function stream = RandStream(varargin)
% A stub of MATLAB's RandStream, for code that gets a stream only to seed it. It draws nothing.
stream = struct('getGlobalStream', @() 'a RandStream', 'getDefaultStream', @() 'a RandStream', ...
                'Seed', 0);
end
