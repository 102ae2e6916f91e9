function stream = RandStream(varargin)
% Enough for code that makes a stream only to seed the global one. Nothing can be drawn from it.
stream = 'a RandStream';
end
